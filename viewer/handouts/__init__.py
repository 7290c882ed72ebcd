"""What a comparison hands on: tables, figures, pages and movies."""
