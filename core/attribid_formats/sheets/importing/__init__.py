"""Reading the sheet that a buyer already has, whatever its headers, as clock lots."""
