"""What UBL and cXML share: bytes to elements, elements to checked values, and back."""
