"""A bill in rows and sentences, for its page, its PDF and the admin alike."""
