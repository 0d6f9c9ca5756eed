// Numbers as spreadsheets show them, in any country.
#pragma once

// NAN unless the text is a number with that decimal mark. It may have groups of digits, a currency
// sign or a percent sign.
double number_parse(const char *text, char mark);
