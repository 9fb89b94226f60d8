"""The pages' colours and type. The accents are those of the charts."""

BACKGROUND = {"light": "#FFFFFF", "dark": "#12161C"}

THEME: dict[str, object] = {
    "theme.baseFontSize": 15,
    "theme.baseRadius": "6px",
    "theme.headingFontSizes": ["1.9rem", "1.35rem", "1.1rem"],
    "theme.headingFontWeights": [700, 650, 650],
    "theme.showWidgetBorder": True,
    "theme.light.backgroundColor": BACKGROUND["light"],
    "theme.light.secondaryBackgroundColor": "#F5F7FA",
    "theme.light.borderColor": "#D9DEE5",
    "theme.light.textColor": "#1F2933",
    "theme.light.primaryColor": "#0072B2",
    "theme.light.blueColor": "#0072B2",
    "theme.light.linkColor": "#0072B2",
    "theme.dark.backgroundColor": BACKGROUND["dark"],
    "theme.dark.secondaryBackgroundColor": "#1B212A",
    "theme.dark.borderColor": "#333A45",
    "theme.dark.textColor": "#E6E9EE",
    "theme.dark.primaryColor": "#2F8FCB",
    "theme.dark.blueColor": "#56B4E9",
    "theme.dark.linkColor": "#56B4E9",
}
