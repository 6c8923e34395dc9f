"""Where is `fun` not smooth in t? Such a time is called an edge."""
