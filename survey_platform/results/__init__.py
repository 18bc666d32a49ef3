"""Statistics on the responses to a survey, form or interview, updated without reading every response again."""
