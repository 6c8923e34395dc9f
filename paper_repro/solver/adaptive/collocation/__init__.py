"""What are the stages, the fractional integral and the update of the past in a step?"""
