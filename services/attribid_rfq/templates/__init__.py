"""Templates: saved settings for one kind of lot, which new RFQs and imports can use."""
