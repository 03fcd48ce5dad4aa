package secret

import (
	"net/url"
	"testing"
)

func TestShowURLLeavesOnlyPlainWords(t *testing.T) {
	u, _ := url.Parse("http://me:pw@host/status?json&full&format=xml&swordfish&key=swordfish#part")
	if got, want := ShowURL(u), "http://host/status?json&full&format=xml&xxxxx&key=xxxxx"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}
