"""What both HTTP services need: keys, exact JSON, problem documents, retries and health."""
