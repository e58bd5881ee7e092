"""The map: pictures and paths made on the server, and the component that shows them."""
