// Package excerpt shortens a target's text for a message.
package excerpt

import "unicode/utf8"

// Of returns text if it has at most that many characters, or else a copy of the first ones with an ellipsis.
func Of[Text string | []byte](text Text, characters int) string {
	head := string(text[:min(len(text), (characters+1)*utf8.UTFMax)])
	for at := range head {
		if characters--; characters < 0 {
			return head[:at] + "…"
		}
	}
	return head
}
