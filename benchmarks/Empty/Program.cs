// The yardstick for start-up time: a program that does nothing.
return 0;
