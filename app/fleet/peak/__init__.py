"""The date of a feed that needs the most vehicles."""
