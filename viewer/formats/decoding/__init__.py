"""What every reader needs: the request, optional libraries, and small shared parsers."""
