"""Where documents come from. A source says what is new; taking it in is not its business."""
