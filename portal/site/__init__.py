"""What all customer and public pages share."""
