"""What joins the parts of a model to each other and to the ground: hubs, local supports, ties and springs."""
