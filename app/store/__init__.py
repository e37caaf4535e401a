"""The database: tables, queries, and the stored form of networks and results."""
