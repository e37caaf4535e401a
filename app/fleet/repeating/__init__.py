"""Timetables that repeat every day or every week."""
