package alarm

import (
	"unsafe"

	"github.com/sidecar/sidecar/internal/output/exposition"
	"github.com/sidecar/sidecar/internal/target/window"
	"github.com/sidecar/sidecar/monitors"
)

// instanceBytes is what an instance takes besides its texts: itself, its rows in the current snapshot and the next, and its place in the lists and the map.
const instanceBytes = int(unsafe.Sizeof(instance{})+2*unsafe.Sizeof(Row{})) + 96

// size estimates the bytes of one instance, and of the alert that it may cause if that takes any.
func (m *monitor) size(key exposition.Labels, v monitors.Value, alertBytes int) int {
	n := instanceBytes + 2*len(key) + len(m.constants)
	if !v.IsNumber() {
		n += len(v.String())
	}
	if alertBytes > 0 {
		n += alertBytes + len(key) + len(m.constants)
	}
	return n
}

// Bytes estimates what s holds, with alertBytes for each alert that it may cause.
func (s *Set) Bytes(alertBytes int) (n int) {
	for _, m := range s.monitors {
		n += m.bytes(alertBytes) + m.peaks.Bytes()
	}
	return n
}

func (m *monitor) bytes(alertBytes int) (n int) {
	for _, i := range m.instances {
		n += m.size(i.key, i.state.Derived(), alertBytes)
	}
	return n
}

// AddNeed adds what it would take to Observe f.
func (s *Set) AddNeed(need *window.Need, f *Findings, alertBytes int) {
	for index, m := range s.monitors {
		var own window.Need
		found := f.of(index, m)
		for position, o := range found.observations {
			own.Add(m.size(o.key, o.value, alertBytes), m.find(position, o.key) == nil)
			m.peaks.AddNeed(need, string(o.key))
		}
		for _, g := range found.gaps {
			own.Add(m.size(g.key, monitors.Value{}, alertBytes), m.find(0, g.key) == nil)
		}
		if len(found.elements) > 0 { // a gap with unknown labels may hold every instance
			own.Used = max(own.Used, m.bytes(alertBytes)+own.New)
		}
		need.Used, need.New = need.Used+own.Used, need.New+own.New
	}
}
