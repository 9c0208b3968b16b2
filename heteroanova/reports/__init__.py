"""From a user's file to a report on its means, or on its Woehler curve."""
