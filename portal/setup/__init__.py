"""The pages that lead the first user through an empty installation."""
