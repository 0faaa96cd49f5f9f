"""The page of `workbench play --browser`, in a real browser."""
