"""What a photograph says of itself, from its file to an export: EXIF, copyright, description."""
