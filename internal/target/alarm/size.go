package alarm

import (
	"unsafe"

	"github.com/sidecar/sidecar/internal/output/exposition"
	"github.com/sidecar/sidecar/monitors"
)

// instanceBytes is what an instance takes besides its texts: itself, its row in two snapshots, and its place in the lists and the map.
const instanceBytes = int(unsafe.Sizeof(instance{})+2*unsafe.Sizeof(Row{})) + 96

// size estimates the bytes of one instance, and of the alert that it may cause if that takes any.
func (m *monitor) size(key exposition.Labels, v monitors.Value, alertBytes int) int {
	n := instanceBytes + 2*len(key) + m.constantBytes
	if !v.IsNumber() {
		n += len(v.String())
	}
	if alertBytes > 0 {
		n += alertBytes + len(key) + m.constantBytes
	}
	return n
}

// Bytes estimates what s holds, with alertBytes for each alert that it may cause.
func (s *Set) Bytes(alertBytes int) (n int) {
	for _, m := range s.monitors {
		n += m.peaks.Bytes(0)
		for _, i := range m.instances {
			n += m.size(i.key, i.state.Derived(), alertBytes)
		}
	}
	return n
}

// BytesAfter is Bytes, were s to Observe f.
func (s *Set) BytesAfter(f *Findings, alertBytes int) (n int) {
	for index, m := range s.monitors {
		found := f.of(index, m)
		n += m.peaks.Bytes(len(found.observations))
		for _, o := range found.observations {
			n += m.size(o.key, o.value, alertBytes)
		}
		for _, g := range found.gaps {
			n += m.size(g.key, monitors.Value{}, alertBytes)
		}
		for i := 0; len(found.elements) > 0 && i < len(m.instances); i++ {
			if held := m.instances[i]; held.seen != s.polls { // a gap hid it at the last poll too
				n += m.size(held.key, monitors.Value{}, alertBytes)
			}
		}
	}
	return n
}
