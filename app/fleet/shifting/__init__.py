"""Small shifts of trips that save vehicles."""
