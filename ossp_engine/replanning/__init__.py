"""Working with a finished plan. Plain Python over the model, so that nothing here waits for the compiler."""
