"""RFQs before they open: the buyer's own drafts, and those made from an ERP's requisitions."""
