"""What every command shares, and no method: reading, computing, checking and publishing, and what is out of date."""
