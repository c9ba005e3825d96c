/* A device with 1,000 input registers on libmodbus, and the plainest client for it, both on 127.0.0.1.
 *   peer serve PORT DELAY_MS    one register of each request changes every time
 *   peer scan PORT SECONDS      prints how many times it has read them all */
#include <modbus/modbus.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

enum { REGISTERS = 1000, AT_ONCE = 125 };

static int serve(modbus_t *bus, int delay_ms) {
    modbus_mapping_t *map = modbus_mapping_new(0, 0, 0, REGISTERS);
    uint8_t request[MODBUS_TCP_MAX_ADU_LENGTH];
    int listener = modbus_tcp_listen(bus, 1), length;
    while (listener >= 0 && modbus_tcp_accept(bus, &listener) >= 0) {
        while ((length = modbus_receive(bus, request)) > 0) {
            if (delay_ms) usleep(1000 * delay_ms);
            map->tab_input_registers[(request[8] << 8 | request[9]) % REGISTERS]++;
            modbus_reply(bus, request, length, map);
        }
        close(modbus_get_socket(bus));
    }
    return 1;
}

static double now(void) {
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return time.tv_sec + time.tv_nsec / 1e9;
}

static int scan(modbus_t *bus, int seconds) {
    uint16_t registers[REGISTERS];
    long scans = 0;
    if (modbus_connect(bus) < 0) return 1;
    for (double end = now() + seconds; now() < end; scans++)
        for (int at = 0; at < REGISTERS; at += AT_ONCE)
            if (modbus_read_input_registers(bus, at, AT_ONCE, registers + at) != AT_ONCE) return 1;
    printf("%ld\n", scans);
    return 0;
}

int main(int argc, char **argv) {
    if (argc != 4) return 2;
    modbus_t *bus = modbus_new_tcp("127.0.0.1", atoi(argv[2]));
    return strcmp(argv[1], "serve") == 0 ? serve(bus, atoi(argv[3])) : scan(bus, atoi(argv[3]));
}
