"""Documents that leave the service: the journal, and the formats of ERPs and spreadsheets."""
