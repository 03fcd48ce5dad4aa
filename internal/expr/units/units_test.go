package units

import "testing"

func TestParsers(t *testing.T) {
	const refused, newYear = "", "1704067200"
	for parser, cases := range map[string]map[string]string{
		"timestamp": {
			"2024-01-01T00:00:00Z": newYear, "2024-01-01t00:00:00z": newYear, "2024-01-01T01:00:00+0100": newYear,
			"2023-12-31T19:00:00-05": newYear, "2024-01-01 00:00:00,25": "1.70406720025e+09", "2024-01-01": newYear,
			"2024/01/01 00:00:00": newYear, "20240101T000000Z": newYear, "2024-01-01 00:00:00 UTC": newYear,
			"2024-01-01T01:00+01:00[Europe/Paris]": newYear, "2024-01-01T00:00:00Z[UTC]": newYear,
			"2024-01-01 01:00:00 +0100 CET m=+0.5": newYear, "Mon, 01 Jan 2024 00:00:00 GMT": newYear,
			"Mon, 1 Jan 2024 02:00:00 +0200": newYear, "Mon Jan  1 00:00:00 UTC 2024": newYear,
			"01/Jan/2024:00:00:00 +0000": newYear, "1969-12-31T23:59:59Z": "-1",
			"2024-01-01 00:00:00 CST": refused, "Mon, 01 Jan 2024 00:00:00 EST": refused, "01/02/2024": refused, "01.02.2024 00:00": refused,
			"2024-02-30": refused, "1704067200": refused, "2024-01-01T00:00:00Z ago": refused, "2024-01-01 00:00:00 GMT+3": refused, "": refused,
		},
		"duration": {
			"0": "0", "1.5h": "5400", "9ms": "0.009", "2.1ms": "0.0021", "1.1h": "3960", "250 µs": "0.00025", "10nanos": "1e-08", "-1m30s": "-90", "1y2d": "31708800",
			"2 days, 3 hours": "183600", "1e3 ms": "1", "P1DT2H": "93600", "PT0.5S": "0.5", "PT-6H3M": "-21420", "P2W": "1209600",
			"01:02:03.5": "3723.5", "1.00:00:01": "86401",
			"5": refused, "1M": refused, "P1M": refused, "P1Y": refused, "P": refused, "PT": refused, "PTNaNS": refused,
			"1:30": refused, "1,5s": refused, "1h30": refused, "ms": refused, "1..2s": refused, "": refused,
		},
		"bytes": {
			"512": "512", "512b": "512", "2 kB": "2000", "2Ki": "2048", "1.5GiB": "1610612736", "4.1MB": "4100000", "15 EiB": "17293822569102704640",
			"1e3 bytes": "1000", "2E": "2000000000000000000", "-1kb": "-1000",
			"2 kbit": refused, "1,5 MB": refused, "MB": refused, "2 iB": refused, "1MB/s": refused, "": refused,
		},
		"decimal_comma": {
			"12,5": "12.5", "1.212,5": "1212.5", "-1.234.567": "-1234567", "1 234,50": "1234.5", "1\u202F234": "1234", "1234,5": "1234.5", "7": "7", ",5": "0.5",
			"12.5": refused, "1.2345": refused, "0.123": refused, "1234.567": refused, "1,234.5": refused, "1,2,3": refused, "1.234 567": refused, "1,": refused, "": refused,
		},
		"decimal_point": {"1,234.5": "1234.5", "1'234.5": "1234.5", "12.5": "12.5", "12,5": refused, "1.234,5": refused, "1,23,456": refused},
		"bytes_1024":    {"2kb": "2048", "1 GiB": "1073741824", "1.5m": "1572864"},
		"percent":       {"12.5%": "0.125", "7 %": "0.07", "33.3%": "0.333", "-99.9%": "-0.999", "200": "2", "%": refused, "5%%": refused},
		"hex":           {"0x1F": "31", "ff": "255", "-0X10": "-16", "ffffffffffffffff": "18446744073709551615", "0x": refused, "1ffffffffffffffff": refused, "0x_1": refused},
	} {
		for text, want := range cases {
			n, expected := Parse(parser, []byte(text))
			got := n.String()
			if expected != "" {
				got = refused
			}
			if got != want {
				t.Errorf("%s %q: got %q, want %q", parser, text, got, want)
			}
		}
	}
}
