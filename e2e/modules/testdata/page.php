<?php
while (isset($_GET['hold']) && file_exists(__DIR__ . '/hold')) {
    usleep(50000);
    clearstatcache();
}
echo "hello\n";
