"""What the log says of the service that made it: delays, travel times and the deployment."""
