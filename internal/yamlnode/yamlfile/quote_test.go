package yamlfile

import (
	"testing"

	"go.yaml.in/yaml/v3"
	"pgregory.net/rapid"
)

func TestAQuotedTextReadsBack(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		text := rapid.OneOf(rapid.String(), rapid.StringMatching(`[ab1_.*^$/{}\[\]=":?&@%#' <-]{0,6}`)).Draw(t, "text")
		var got struct {
			Flow  []yaml.Node
			Block yaml.Node
		}
		if err := yaml.Unmarshal([]byte("flow: ["+Quote(text)+"]\nblock: "+QuoteInBlock(text)+"\n"), &got); err != nil {
			t.Fatal(err)
		}
		for _, n := range append(got.Flow, got.Block) {
			if n.Value != text || n.Tag != "!!str" {
				t.Fatalf("read %s %q", n.Tag, n.Value)
			}
		}
	})
}
