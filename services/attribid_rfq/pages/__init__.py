"""What all of the console's pages share: the layout, form fields, wording and formatting."""
