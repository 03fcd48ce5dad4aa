// Package spelling finds what a misspelt word should have been.
package spelling

import (
	"fmt"
	"slices"
	"strings"
)

// Hint suggests what a misspelt word should have been.
func Hint(word string, known []string) string {
	if len(known) == 0 {
		return "there are none"
	}
	word = strings.ToLower(word)
	best := slices.MinFunc(known, func(a, b string) int { return Distance(word, a) - Distance(word, b) })
	// Two edits make any short word another, unless they swap two of its letters.
	if d := Distance(word, best); d <= max(1, (len(word)+1)/3) || d == 2 && len(word) == len(best) {
		return fmt.Sprintf("did you mean %q?", best)
	}
	return "choose from " + strings.Join(known, ", ")
}

// Distance counts the characters to insert, delete or replace to turn a into b.
func Distance(a, b string) int {
	row := make([]int, len(b)+1)
	for j := range row {
		row[j] = j
	}
	for i := range len(a) {
		diagonal := row[0]
		row[0]++
		for j := range len(b) {
			if a[i] != b[j] {
				diagonal++
			}
			diagonal, row[j+1] = row[j+1], min(diagonal, row[j]+1, row[j+1]+1)
		}
	}
	return row[len(b)]
}
