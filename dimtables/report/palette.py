"""Colours from Okabe and Ito's palette, which stay distinct under colour blindness."""

BLUE, ORANGE, GREEN, RED, GREY = (
    "#0072B2",
    "#E69F00",
    "#009E73",
    "#D55E00",
    "#999999",
)
