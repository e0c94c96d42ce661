// What any program pays for loading deal.II.
int main() {}
