"""The article. Its text is written as Typst to a scratch folder, and Typst makes the PDF."""
