package main

import (
	"slices"
	"strings"
	"testing"
)

func TestSettings(t *testing.T) {
	env := map[string]string{"VERSION": "v1.2.3", "PLATFORMS": " linux/arm64  linux/arm64 darwin/amd64"}
	r, err := newRelease(func(name string) string { return env[name] })
	want := []platform{{"linux", "arm64"}, {"darwin", "amd64"}}
	if err != nil || r.version != "1.2.3" || r.dist != "dist" || !slices.Equal(r.platforms, want) {
		t.Errorf("got %+v, error %v", r, err)
	}
}

func TestBadSettingsAreNamed(t *testing.T) {
	for name, value := range map[string]string{"VERSION": "../1", "PLATFORMS": "linux/z80"} {
		env := map[string]string{name: value}
		_, err := newRelease(func(name string) string { return env[name] })
		if err == nil || !strings.Contains(err.Error(), name) || !strings.Contains(err.Error(), value) {
			t.Errorf("%s=%s: got error %v", name, value, err)
		}
	}
}

func TestPackageVersion(t *testing.T) {
	for version, want := range map[string]string{
		"1.2.3":                    "1.2.3",
		"1.2.3-rc.1":               "1.2.3~rc.1",
		"1.2.3-4-g7a47abc":         "1.2.3+4.g7a47abc",
		"1.2.3-rc.1-4-g7a47-dirty": "1.2.3~rc.1+4.g7a47.dirty",
		"1.2.3-dirty":              "1.2.3+dirty",
		"1.2.3+site_a-1":           "1.2.3+site.a.1",
		"7a47abc-dirty":            "0.0.0+7a47abc.dirty",
		"devel":                    "0.0.0+devel",
	} {
		if got := packageVersion(version); got != want {
			t.Errorf("%s gives %s, want %s", version, got, want)
		}
	}
}
