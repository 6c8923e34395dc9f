"""What is kept of the solution, and which events fire?"""
