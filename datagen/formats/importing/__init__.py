"""What the readers share: finding files and images, and cleaning what they hold."""
