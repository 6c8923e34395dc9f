"""Is this step good, how long is the next, and was the whole run good?"""
