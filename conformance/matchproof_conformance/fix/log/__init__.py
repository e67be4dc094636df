"""Reading a FIX log into requests, and what each caused. `audit` judges them."""
