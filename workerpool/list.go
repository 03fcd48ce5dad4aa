package workerpool

// jobList holds jobs in order of arrival. The links are in the jobs themselves,
// so adding one allocates nothing and a cancelled one leaves in constant time.
type jobList struct {
	first, last *Job
	len         int
}

func (l *jobList) push(j *Job) {
	j.list, j.prev = l, l.last
	if l.last == nil {
		l.first = j
	} else {
		l.last.next = j
	}
	l.last = j
	l.len++
}

func (l *jobList) remove(j *Job) {
	if j.prev == nil {
		l.first = j.next
	} else {
		j.prev.next = j.next
	}
	if j.next == nil {
		l.last = j.prev
	} else {
		j.next.prev = j.prev
	}
	j.list, j.prev, j.next = nil, nil, nil
	l.len--
}
