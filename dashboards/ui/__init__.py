"""What the pages share: the view, its pickers and the components."""
