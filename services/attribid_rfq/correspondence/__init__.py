"""Attachments, and questions and answers with suppliers."""
