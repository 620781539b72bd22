"""Making a draft from the sheet that a buyer already has: the use cases and the pages."""
