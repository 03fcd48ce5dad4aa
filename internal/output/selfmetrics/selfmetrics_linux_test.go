package selfmetrics

import (
	"os"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"github.com/sidecar/sidecar/internal/output/exposition"
)

func read(t *testing.T, name string) float64 {
	t.Helper()
	var text strings.Builder
	_ = exposition.WriteText(&text, Export)
	match := regexp.MustCompile(`(?m)^` + name + ` (.*)`).FindStringSubmatch(text.String())
	if match == nil {
		t.Fatalf("no %s in\n%s", name, &text)
	}
	value, _ := strconv.ParseFloat(match[1], 64)
	return value
}

func TestTheProcessIsDescribed(t *testing.T) {
	if resident := read(t, "process_resident_memory_bytes"); resident < 1<<20 || resident > read(t, "process_virtual_memory_bytes") {
		t.Errorf("%v bytes are resident", resident)
	}
	first, err := os.Open(os.DevNull) // which may also open the runtime's own descriptors
	if err != nil {
		t.Fatal(err)
	}
	before := read(t, "process_open_fds")
	if first.Close(); read(t, "process_open_fds") != before-1 {
		t.Errorf("%v descriptors, and then %v", before, read(t, "process_open_fds"))
	}
}
