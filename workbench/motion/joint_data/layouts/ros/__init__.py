"""ROS messages: in bags, and as `topic echo` prints them."""
