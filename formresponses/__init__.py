"""Projects, their forms, each form's versioned schemas, and the responses checked against them."""
