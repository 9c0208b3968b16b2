"""What every subpackage shares: argument checks, messages, progress, tables as text, and safe saving."""
