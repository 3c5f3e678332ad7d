// btvirt 5.66 takes several events from epoll at once, and goes on to handle a timer that an earlier one has freed.
// That crashes it at the end of an inquiry if it is woken late. With this preloaded, it takes one event at a time.
#include <stddef.h>
#include <sys/epoll.h>

int epoll_wait(int epoll, struct epoll_event *events, int most, int timeout) {
  return epoll_pwait(epoll, events, 1, timeout, NULL);
}
