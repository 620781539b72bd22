"""The event log, and the webhooks that read it. The worker does the sending."""
