"""What importing and exporting are made of, whatever the format: finding files, options, images, page geometry."""
