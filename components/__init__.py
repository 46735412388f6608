"""The dashboard: pages, and the frame that draws them. It holds no physics."""
